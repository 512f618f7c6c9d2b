-- The choice of variables and their layout. HDF5 itself runs in a child process.
return require "fuzz.fields" { "four.nc", "groups.h5", "mesh.h5", "volume.h5" }
