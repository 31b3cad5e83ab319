"""A program that reads DOT and writes a picture: `graphviz_process.py ENGINE FORMAT`."""

import sys

if __name__ == "__main__":
    import pygraphviz

    graph = pygraphviz.AGraph(string=sys.stdin.buffer.read().decode())
    sys.stdout.buffer.write(graph.draw(prog=sys.argv[1], format=sys.argv[2]))
