-- lua: 5.1
package.preload.a = function() return select(2, pcall(require, "a")) end
print(require "a") --> loop or previous error loading module 'a'
