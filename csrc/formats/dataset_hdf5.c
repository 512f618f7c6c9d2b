#include "formats/dataset.h"

#ifndef WM_HAVE_HDF5

wm_status wm_hdf5_serve(wm_dataset_request *request) {
    (void)request;
    return WM_FAIL(
        "reading HDF5 and NetCDF-4 files needs HDF5: install libhdf5-dev, then build wingmill again");
}

#else

#include "formats/listing.h"

#include <hdf5.h>
#include <stdio.h>
#include <string.h>

/* All but wm_hdf5_serve runs in a process of its own, whose end frees everything. */

enum { PATH_SIZE = 1024 };

typedef struct {
    wm_file *out;
    wm_status status;
} walk;

static herr_t keep_first(unsigned n, const H5E_error2_t *error, void *kept) {
    if (n == 0 && error->desc != NULL) {
        (void)snprintf(kept, PATH_SIZE / 4, "%s", error->desc);
    }
    return 0;
}

static wm_status failure(const char *what) {
    char cause[PATH_SIZE / 4] = "";
    (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, cause);
    return WM_FAIL("the file is truncated or damaged: HDF5 cannot read %s (%s)", what, cause);
}

/* An enumeration counts, since h5py stores a mask of booleans as one. */
static bool is_numeric(hid_t type) {
    const H5T_class_t kind = H5Tget_class(type);
    return kind == H5T_INTEGER || kind == H5T_FLOAT || kind == H5T_ENUM;
}

/* Attributes that are neither numbers nor one text are left out. */
static wm_status put_attribute(wm_file *out, const char *name, hid_t attribute, hid_t type, hssize_t count) {
    static double content[WM_LONGEST_ATTRIBUTE / sizeof(double)];
    if (is_numeric(type) && count >= 1 && (size_t)count <= sizeof content / sizeof *content) {
        return H5Aread(attribute, H5T_NATIVE_DOUBLE, content) < 0
                   ? failure(name)
                   : wm_list(out, WM_LIST_NUMBERS, name, content, (size_t)count * sizeof *content);
    }
    if (H5Tget_class(type) != H5T_STRING || count != 1 || H5Tget_size(type) > sizeof content) {
        return WM_OK;
    }
    const bool variable = H5Tis_variable_str(type) > 0;
    const char *text = (const char *)content;
    if (H5Aread(attribute, type, variable ? (void *)&text : (void *)content) < 0) {
        return failure(name);
    }
    const size_t length = text == NULL ? 0 : strnlen(text, variable ? sizeof content : H5Tget_size(type));
    return wm_list(out, WM_LIST_TEXT, name, text, length);
}

static herr_t on_attribute(hid_t object, const char *name, const H5A_info_t *info, void *context) {
    (void)info;
    walk *self = context;
    const hid_t attribute = H5Aopen(object, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    self->status = space < 0 ? failure(name)
                             : put_attribute(self->out, name, attribute, H5Aget_type(attribute),
                                             H5Sget_simple_extent_npoints(space));
    (void)H5Aclose(attribute);
    return self->status == WM_OK ? 0 : -1;
}

/* A dimension is named after the first scale attached to it, which is how NetCDF-4 stores its dimensions. */
static wm_status put_dimensions(wm_file *out, hid_t dataset, int rank) {
    hvl_t scales[WM_MOST_DIMENSIONS];
    if (H5Aexists(dataset, "DIMENSION_LIST") <= 0) {
        return WM_OK;
    }
    const hid_t list = H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT);
    if (H5Sget_simple_extent_npoints(H5Aget_space(list)) != rank ||
        H5Aread(list, H5Tvlen_create(H5T_STD_REF_OBJ), scales) < 0) {
        return failure("the dimensions of a variable");
    }
    for (int i = 0; i < rank; i++) {
        char name[PATH_SIZE] = "";
        if (scales[i].len > 0) {
            (void)H5Rget_name(dataset, H5R_OBJECT, scales[i].p, name, sizeof name);
        }
        WM_TRY(wm_list(out, WM_LIST_DIMENSION, name + (name[0] == '/'), NULL, 0));
    }
    return WM_OK;
}

static wm_status put_variable(wm_file *out, hid_t dataset, const char *name) {
    hsize_t sizes[H5S_MAX_RANK];
    double shape[H5S_MAX_RANK];
    const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_dims(space, sizes, NULL);
    if (rank < 0 || rank > WM_MOST_DIMENSIONS) {
        return failure(name);
    }
    for (int i = 0; i < rank; i++) {
        shape[i] = (double)sizes[i];
    }
    const bool numbers = is_numeric(H5Dget_type(dataset)) && H5Sget_simple_extent_type(space) != H5S_NULL;
    WM_TRY(
        wm_list(out, numbers ? WM_LIST_VARIABLE : WM_LIST_OTHER, name, shape, (size_t)rank * sizeof *shape));
    return put_dimensions(out, dataset, rank);
}

static wm_status put_object(walk *self, hid_t file, const char *name) {
    const hid_t object = H5Oopen(file, name[0] == '\0' ? "/" : name, H5P_DEFAULT);
    if (object < 0) {
        return failure(name);
    }
    WM_TRY(H5Iget_type(object) == H5I_DATASET ? put_variable(self->out, object, name)
                                              : wm_list(self->out, WM_LIST_GROUP, name, NULL, 0));
    if (H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, NULL, on_attribute, self) < 0) {
        return self->status == WM_OK ? failure("the attributes") : self->status;
    }
    (void)H5Oclose(object);
    return WM_OK;
}

/* Only hard links are followed: the others may lead out of the file. */
static herr_t on_link(hid_t file, const char *name, const H5L_info_t *info, void *context) {
    walk *self = context;
    self->status = info->type == H5L_TYPE_HARD ? put_object(self, file, name) : WM_OK;
    return self->status == WM_OK ? 0 : -1;
}

static wm_status check_storage(hid_t dataset, const char *name) {
    const hid_t layout = H5Dget_create_plist(dataset);
    if (H5Pget_external_count(layout) > 0 || H5Pget_layout(layout) == H5D_VIRTUAL) {
        return WM_FAIL("%s is stored in other files; read those, or join them with h5repack", name);
    }
    for (int i = 0; i < H5Pget_nfilters(layout); i++) {
        char filter[64] = "";
        const H5Z_filter_t id =
            H5Pget_filter2(layout, (unsigned)i, NULL, NULL, NULL, sizeof filter, filter, NULL);
        if (H5Zfilter_avail(id) <= 0) {
            return WM_FAIL("%s is compressed with filter %d (%s), which this HDF5 lacks; save it with gzip",
                           name, (int)id, filter);
        }
    }
    if (H5Dget_storage_size(dataset) == 0) {
        return WM_FAIL("the file is damaged or unfinished: it holds none of the values of %s", name);
    }
    return WM_OK;
}

static wm_status put_block(const wm_dataset_request *request, hid_t file) {
    const hid_t dataset = H5Dopen2(file, request->variable, H5P_DEFAULT);
    const hid_t space = H5Dget_space(dataset);
    if (H5Sget_simple_extent_ndims(space) != (int)request->rank) {
        return failure(request->variable);
    }
    WM_TRY(check_storage(dataset, request->variable));
    hsize_t start[WM_MOST_DIMENSIONS];
    hsize_t count[WM_MOST_DIMENSIONS];
    for (size_t i = 0; i < request->rank; i++) {
        start[i] = request->start[i];
        count[i] = request->count[i];
    }
    WM_ARENA(arena);
    WM_NEW(&arena, double, values, request->values);
    const hid_t block = H5Screate_simple((int)request->rank, count, NULL);
    if ((request->rank > 0 && H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL) < 0) ||
        H5Dread(dataset, H5T_NATIVE_DOUBLE, block, space, H5P_DEFAULT, values) < 0) {
        return failure(request->variable);
    }
    return wm_file_append(request->out, values, request->values * sizeof *values);
}

static wm_status serve(void *context) {
    const wm_dataset_request *request = context;
    (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 10, 7) && (H5_VERS_MINOR != 12 || H5_VERS_RELEASE > 0)
    /* Network drives often grant no locks. */
    (void)H5Pset_file_locking(access, true, true);
#endif
    const hid_t file = H5Fopen(request->path, H5F_ACC_RDONLY, access);
    if (file < 0) {
        return failure("it");
    }
    if (request->variable != NULL) {
        return put_block(request, file);
    }
    walk self = {request->out, WM_OK};
    WM_TRY(put_object(&self, file, ""));
    if (H5Lvisit(file, H5_INDEX_NAME, H5_ITER_INC, on_link, &self) < 0 && self.status == WM_OK) {
        return failure("its groups");
    }
    return self.status;
}

wm_status wm_hdf5_serve(wm_dataset_request *request) {
    return wm_dataset_isolate(serve, request, "the file is damaged: HDF5 crashed or hung on it");
}

#endif
