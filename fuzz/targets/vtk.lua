return require "fuzz.fields" { "image.vtk", "cells.vtk", "points.vtk", "loose.vtk" }
