local runs = 0
package.preload.counted = function(name) runs = runs + 1 return name end
print((require "counted"), (require "counted"), runs) --> counted	counted	1
package.preload.silent = function() end
print((require "silent")) --> true
