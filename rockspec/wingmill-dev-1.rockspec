rockspec_format = "3.0"
package = "wingmill"
version = "dev-1"

-- `luarocks make` builds the checkout that it is run in, and fetches nothing.
source = { url = "git+file://." }

description = {
  summary = "Loads, power and efficiency of oscillating-foil energy harvesters",
  license = "MIT",
}

supported_platforms = { "linux" }
dependencies = { "lua >= 5.4, < 5.5" }

-- matio, HDF5, netCDF and expat are optional, and the Makefile looks for them.
external_dependencies = {
  FFTW = { header = "fftw3.h" },
  GSL = { header = "gsl/gsl_version.h" },
  ZLIB = { header = "zlib.h" },
}

build = {
  type = "make",
  variables = {
    BUILD = "build/rock",
    CFLAGS = "$(CFLAGS)",
    CPPFLAGS = "-I$(FFTW_INCDIR) -I$(GSL_INCDIR) -I$(ZLIB_INCDIR)",
    LDFLAGS = "-L$(FFTW_LIBDIR) -L$(GSL_LIBDIR) -L$(ZLIB_LIBDIR)",
    LUA_CFLAGS = "-I$(LUA_INCDIR)",
    INST_LIBDIR = "$(LIBDIR)",
    INST_LUADIR = "$(LUADIR)",
  },
  install = { bin = { wingmill = "bin/wingmill" } },
  copy_directories = { "docs", "examples" },
}

test = { type = "command", command = "make test" }
