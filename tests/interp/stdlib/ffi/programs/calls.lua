ffi.cdef [[
  int snprintf(char *, size_t, const char *, ...);
  long long strtoll(const char *, char **, int);
  void qsort(void *, size_t, size_t, int (*)(const int *, const int *));
  void *malloc(size_t); void free(void *);
  int abs(int); int close(int); int fileno(void *); int fputs(const char *, void *);
  float sqrtf(float); double cabs(complex); complex conj(complex);
  struct quotient { int quot, rem; } div(int, int);
  extern int opterr;
]]
local C, m = ffi.C, ffi.load "m"
local text = ffi.new "char[64]"
C.snprintf(text, 64, "%g %d %lld %s %.1f %d", 1.5, ffi.new("char", 65), -5LL, "s", ffi.new("float", 2), true)
print(ffi.string(text), m.sqrtf(2), m.cabs(ffi.new("complex", 3, 4)), m.conj(2i), C.div(7, 2).rem, C.opterr)
local digits, rest = "9007199254740993 left", ffi.new "char *[1]"
print(C.strtoll(digits, rest, 10), ffi.string(rest[0]), rest[0] - ffi.cast("char *", digits))
print(C.close(-1), ffi.errno(), ffi.errno(0), ffi.errno(), C.fileno(io.stderr), select("#", C.free(nil)))
print(ffi.cast("int (*)(int)", ffi.cast("void *", C.abs))(-3), ffi.gc(C.malloc(8), C.free) ~= nil)

local numbers = ffi.new("int[4]", 3, 1, 4, 2)
C.qsort(numbers, 4, 4, function(a, b) return a[0] - b[0] end)
print(numbers[0], numbers[1], numbers[2], numbers[3])
local calls, failure = 0, {}
local ok, raised = pcall(C.qsort, numbers, 4, 4, function() calls = calls + 1 error(failure) end)
print(ok, raised == failure, calls)
local callback = ffi.cast("double (*)(int64_t, float, bool)", function(...) print(...) return 1 end)
print(callback(1, 0.5, 2))
callback:set(function() error "inside" end)
print(xpcall(callback, function(message) return message, debug.getinfo(3, "l").currentline end, 1, 2, 3))
callback:free()
try(function() callback:free() end)
try(function() ffi.cast("int (*)()", function() end)() end)
try(function() ffi.cast("int (*)(int, ...)", print) end)
try(function() C.abs() end)
try(function() C.abs "x" end)
try(function() return C.undeclared end)
try(function() C.abs = 1 end)
try(function() numbers() end)
try(function() ffi.load "no_such_library" end)
