/* Aggregates that travel in different registers, or in memory. */

#define TWICE(keyword, name, one, other, first, last)         \
    typedef keyword {                                         \
        one;                                                  \
        other;                                                \
    }                                                         \
    name;                                                     \
    name twice_##name(int before, name value, double after) { \
        value.first += before;                                \
        value.last += after;                                  \
        return value;                                         \
    }

TWICE(struct, floats, float a, float b[2], a, b[1])
TWICE(struct, mixed, double a, int b, a, b)
TWICE(struct, shared, float a, short b, a, b)
TWICE(struct, bytes, char a, char b[2], a, b[1])
TWICE(struct, large, double a, long b[5], a, b[4])
TWICE(struct, bits, int a : 9, int b : 9, a, b)
TWICE(union, either, float a, int b[2], a, b[1])
