"""The length of a table with holes, and the order of `pairs`, as real Lua has them.

Real Lua keeps a table in an array part and a hash part. Their sizes, and the node that each key falls in,
decide both answers, and they depend on all that has happened to the table.

Our tables are a list and a dict, and the quick ways of writing to them tell nobody. But those only add keys,
at the end of the list or of the dict, so they can be read off later. Every other change is noted in the
table's *history* (`history`). When a table that is no plain sequence is measured or traversed, its history is
played on a model of real Lua's two parts (`model`), which holds keys and no values. `queries` answers from
that.

Where real Lua's hash of a key differs from run to run, ours is the same in every run, unless a seed is given.
"""
