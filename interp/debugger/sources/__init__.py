"""Which file a chunk is, and where its lines are now.

A chunk is a file if their texts agree (`texts`). Its name only finds the candidates (`finder`). The file may
then be edited (`edits`), or be generated from another (`source_maps`). `registry` joins these: it gives the
*place* at which the user should see a position in running code. The chunks of a saved recording need no file
(`recorded`).
"""
