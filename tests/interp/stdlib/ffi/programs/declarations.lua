ffi.cdef [[
  // As a header would have it.
  typedef struct node { struct node *next; const char *name; int sizes[2][3]; } node;
  typedef union { float f; uint32_t u; struct { uint8_t lo, hi; }; } word;
  enum colour { RED, GREEN = 1 << 4, BLUE, MASK = ~0 & 0xff, LETTER = 'a' + sizeof(node), };
  static const int TWICE = (BLUE > 3 ? BLUE : 0) * 2, NEGATIVE = -7 / 2, HIGH = 0xffffffff >> 28;
  struct flags { unsigned a:3, :0; int b:5; bool c:1; char d; static const int K = 9; };
  struct __attribute__((packed)) tight { char c; int i; };
  struct wide { char c; int i __attribute__((aligned(16))); };
  #pragma pack(push, 2)
  struct pair { char c; double d; };
  #pragma pack(pop)
  struct after { char c; double d; };
  extern size_t length_of(const char *__restrict) asm("strlen") __attribute__((nonnull(1), pure));
  static inline int skipped(int n) { return n > 1.5f ? 1ull : 0; }
  typedef void (*handler)(int, void (*)(int));
  typedef int node;
  struct unknown;
]]
for _, name in ipairs {
  "node", "enum colour", "struct flags", "struct tight", "struct wide", "struct pair", "struct after",
  "handler", "long", "unsigned", "signed char", "size_t", "const char *const *", "int (*[3])(void)",
  "int (&)[3]", "int [?]", "int []", "complex float", "void", "struct unknown", "long double",
  "float __attribute__((vector_size(16)))", "volatile short [2][3]", "int (int)",
} do
  print(ffi.typeof(name), (pcall(ffi.sizeof, name)) and ffi.sizeof(name), ffi.alignof(name))
end
local C = ffi.C
print(C.RED, C.BLUE, C.MASK, C.LETTER, C.TWICE, C.NEGATIVE, C.HIGH, C.length_of "four")
print(ffi.offsetof("word", "hi"), ffi.offsetof("struct flags", "c"))
print(ffi.typeof("struct flags").K, ffi.sizeof("struct { double d; char tail[?]; }", 5))
print(ffi.typeof("$ *[$]", ffi.typeof "node", 2), ffi.typeof("struct { int $; }", "named")(4).named)
print(ffi.typeof "int" == ffi.typeof "int32_t", ffi.typeof "struct {}" == ffi.typeof "struct {}")
print(ffi.istype("node", ffi.new "node *"), ffi.istype("const int *", ffi.new "int *"), ffi.istype("int", 1))
print(tonumber(ffi.typeof "int"), ffi.os, ffi.arch, ffi.abi "64bit", ffi.abi "le", ffi.abi "win")
for _, source in ipairs {
  "int", "unknown x;", "int x\n\nint y;", "struct node { int x; };", "enum { RED };", "union node;",
  "static const double D = 1;", "int a[-1];", "int a[missing];", "int a[1/0];", "struct b { int x:33; };",
  "struct c { void v; };", "int f(void)[2];", "$ x;", "int x y", "struct d { int x }",
} do
  try(ffi.cdef, source)
end
try(ffi.cdef, "typedef int undone; struct undone { int x; }; enum { RED };")
try(ffi.typeof, "undone")
try(ffi.typeof, "struct undone *")
