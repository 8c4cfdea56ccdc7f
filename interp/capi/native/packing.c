// Writes MessagePack at the end of a bytearray.
#include "internal.h"

// Where that many more bytes go, or NULL.
static unsigned char *extend(PyObject *buffer, Py_ssize_t count) {
    PyByteArrayObject *array = (PyByteArrayObject *)buffer;
    Py_ssize_t size = Py_SIZE(array);
    if (array->ob_start - array->ob_bytes + size + count < array->ob_alloc && array->ob_exports == 0) {
        Py_SET_SIZE(array, size + count);  // a resize would give back the room that an emptied row has
    } else if (PyByteArray_Resize(buffer, size + count) < 0) {
        return NULL;
    }
    return (unsigned char *)array->ob_start + size;
}

// A tag, and a number of so many bytes, highest first.
static bool pack_tagged(PyObject *buffer, int tag, uint64_t number, int size) {
    unsigned char *place = extend(buffer, 1 + size);
    if (place == NULL) {
        return false;
    }
    place[0] = (unsigned char)tag;
    for (; size > 0; size--, number >>= 8) {
        place[size] = (unsigned char)number;
    }
    return true;
}

// `tag` is the one for a length of one byte. Those for two and four follow it.
static bool pack_length(PyObject *buffer, int tag, uint64_t length) {
    int step = length > 0xFFFF ? 2 : length > 0xFF;
    return pack_tagged(buffer, tag + step, length, 1 << step);
}

bool pack_array(PyObject *buffer, Py_ssize_t count) {
    return count < 16 ? pack_tagged(buffer, 0x90 + (int)count, 0, 0)
                      : pack_tagged(buffer, 0xDD, (uint64_t)count, 4);
}

bool pack_integer(PyObject *buffer, long long number) {
    if (number >= -32 && number < 128) {
        return pack_tagged(buffer, (int)number, 0, 0);
    }
    return number > 0 && number <= UINT32_MAX ? pack_length(buffer, 0xCC, (uint64_t)number)
                                              : pack_tagged(buffer, 0xD3, (uint64_t)number, 8);
}

bool pack_as_is(PyObject *buffer, const char *packed, Py_ssize_t size) {
    unsigned char *place = extend(buffer, size);
    if (place != NULL) {
        memcpy(place, packed, (size_t)size);
    }
    return place != NULL;
}

bool pack_bytes(PyObject *buffer, const char *bytes, Py_ssize_t size) {
    return pack_length(buffer, 0xC4, (uint64_t)size) && pack_as_is(buffer, bytes, size);
}

static bool pack_float(PyObject *buffer, double number) {
    union {
        float number;
        uint32_t bits;
    } narrow = {fabs(number) < 1e38 ? (float)number : 0};
    union {
        double number;
        uint64_t bits;
    } wide = {number};
    return narrow.number == number ? pack_tagged(buffer, 0xCA, narrow.bits, 4)
                                   : pack_tagged(buffer, 0xCB, wide.bits, 8);
}

static bool pack_utf8(PyObject *buffer, const char *text, Py_ssize_t size) {
    bool has_head =
        size < 32 ? pack_tagged(buffer, 0xA0 + (int)size, 0, 0) : pack_length(buffer, 0xD9, (uint64_t)size);
    return has_head && pack_as_is(buffer, text, size);
}

static bool pack_string(PyObject *buffer, PyObject *string) {
    if (PyUnicode_IS_ASCII(string)) {
        return pack_utf8(buffer, TEXT(string), PyUnicode_GET_LENGTH(string));
    }
    PyObject *encoded = PyUnicode_AsUTF8String(string);
    bool is_done =
        encoded != NULL && pack_utf8(buffer, PyBytes_AS_STRING(encoded), PyBytes_GET_SIZE(encoded));
    Py_XDECREF(encoded);
    return is_done;
}

bool pack_scalar(PyObject *buffer, PyObject *value) {
    return PyUnicode_CheckExact(value) ? pack_string(buffer, value)
           : PyFloat_CheckExact(value) ? pack_float(buffer, PyFloat_AS_DOUBLE(value))
           : PyLong_CheckExact(value)  ? pack_integer(buffer, PyLong_AsLongLong(value))
                                       : pack_tagged(buffer,
                                                     value == Py_None   ? 0xC0
                                                     : value == Py_True ? 0xC3
                                                                        : 0xC2,
                                                     0, 0);
}
