return require "fuzz.fields" { "image.vti", "cells.vtr", "points.vts", "loose.vtu" }
