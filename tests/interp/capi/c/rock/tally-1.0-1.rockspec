package = "tally"
version = "1.0-1"
source = {url = "."}
build = {type = "builtin", modules = {["tally.core"] = "tally.c"}}
