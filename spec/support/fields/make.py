"""Writes the synthetic files of this folder through VTK, h5py and netCDF4, which only this script needs.

x is 10 to 50 mm and y is 40 to 100 mm. In frame k, from 1, u = k + 10 x + 100 y and v = 2 - 30 x + 5 y, in SI.
"""
import os

import h5py
import netCDF4
import numpy as np
import vtk
from vtk.util.numpy_support import numpy_to_vtk

os.chdir(os.path.dirname(os.path.abspath(__file__)))
x, y = np.arange(1, 6) * 0.01, np.arange(2, 6) * 0.02
X, Y = np.meshgrid(x, y)
U, V = np.stack([k + 10 * X + 100 * Y for k in (1, 2, 3)]), np.stack([2 - 30 * X + 5 * Y] * 3)


def array(values, name):
    made = numpy_to_vtk(np.ascontiguousarray(values, "f4"), deep=True)
    made.SetName(name)
    return made


def fill(grid, layers):
    velocity = array(np.c_[U[0].ravel(), V[0].ravel(), np.zeros(X.size)], "Velocity")
    velocity.SetComponentName(0, "along")
    velocity.GetRange(-1)
    layers.SetScalars(array(X.ravel(), "p"))
    layers.AddArray(velocity)
    grid.GetFieldData().AddArray(array([1.5], "TimeValue"))
    return grid


def write(name, grid, **settings):
    writer = vtk.vtkDataSetWriter() if name.endswith(".vtk") else vtk.vtkXMLDataSetWriter()
    writer.SetInputData(grid)
    writer.SetFileName(name)
    for key, value in settings.items():
        getattr(writer, "Set" + key)(value)
    writer.Write()


def write_vtk():
    image, cells, points = vtk.vtkImageData(), vtk.vtkRectilinearGrid(), vtk.vtkImageDataToPointSet()
    image.SetDimensions(5, 4, 1)
    image.SetOrigin(x[0], y[0], 0)
    image.SetSpacing(0.01, 0.02, 1)
    cells.SetDimensions(6, 5, 2)
    cells.SetXCoordinates(array(np.arange(0.5, 6) * 0.01, "x"))
    cells.SetYCoordinates(array(np.arange(1.5, 6) * 0.02, "y"))
    cells.SetZCoordinates(array([0, 0.1], "z"))
    loose = vtk.vtkAppendFilter()
    for each in points, loose:
        each.SetInputData(image)
    fill(image, image.GetPointData())
    fill(cells, cells.GetCellData())
    points.Update()
    loose.Update()
    write("image.vtk", image, FileType=1)
    write("cells.vtk", cells, FileType=2)
    write("points.vtk", points.GetOutput(), FileType=2)
    write("loose.vtk", loose.GetOutput(), FileType=1)
    write("image.vti", image, DataMode=2, EncodeAppendedData=False, BlockSize=64, HeaderType=64)
    write("cells.vtr", cells, DataMode=1, ByteOrder=0)
    write("points.vts", points.GetOutput(), DataMode=0)
    write("loose.vtu", loose.GetOutput(), DataMode=2, CompressorType=0)


def write_netcdf(name, form, order):
    with netCDF4.Dataset(name, "w", format=form) as file:
        for axis, values, unit in ("time", [0, 500, 1000], "ms"), ("y", y * 1e3, "mm"), ("x", x * 1e3, "mm"):
            file.createDimension(axis, len(values))
            file.createVariable(axis, "f4", axis)[:] = values
            file[axis].units = unit
        for component, values in ("u", U), ("v", V):
            variable = file.createVariable(component, "i2", [("time", "y", "x")[i] for i in order], fill_value=-99)
            variable.setncatts({"units": "m s**-1", "scale_factor": 0.001, "add_offset": 3.0})
            values = np.ma.array(values)
            values[:, 0, 1] = np.ma.masked
            variable[:] = values.transpose(order)


def write_hdf5(name, **variables):
    with h5py.File(name, "w") as file:
        for path, values in variables.items():
            file[path.replace("__", "/")] = values


write_vtk()
write_netcdf("classic.nc", "NETCDF3_CLASSIC", (0, 1, 2))
write_netcdf("four.nc", "NETCDF4", (2, 0, 1))
write_hdf5("groups.h5", x=x, y=y, f10__u=U[1], f10__v=V[1], f2__u=U[0], f2__v=V[0])
write_hdf5("mesh.h5", X=X.T, Y=Y.T, velocity=np.stack([U[0].T, V[0].T], -1), mask=X.T > 0.045)
write_hdf5("volume.h5", x=x, y=y, z=[0, 1, 2], u=U, v=V)
with h5py.File("oversized.h5", "w") as oversized:
    for name, shape in ("x", (10**5,)), ("y", (2 * 10**5,)), ("u", (2 * 10**5, 10**5)), ("v", (2 * 10**5, 10**5)):
        oversized.create_dataset(name, shape, "f4", chunks=True)
