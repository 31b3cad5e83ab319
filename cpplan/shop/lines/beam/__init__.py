"""A beam search over stations, for all rules and shapes. It is widened until it cuts nothing off.

`layers`, `nodes`, `loads`, `admission` and `look_ahead` are its kernel. They use only integers and
flat sequences, so that one source runs on lists as it stands, and on arrays once it is compiled.
"""
