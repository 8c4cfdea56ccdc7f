-- lua: 5.1 5.2
-- oracle: debian
loadstring([[module("outer.inner", package.seeall) kind = type(_M)]])()
print(outer.inner.kind, outer.inner._PACKAGE, kind) --> table	outer.	nil
print(package.loaded["outer.inner"] == outer.inner) --> true
