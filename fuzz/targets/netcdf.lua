-- The choice of variables and their layout. netCDF itself runs in a child process.
return require "fuzz.fields" { "classic.nc" }
