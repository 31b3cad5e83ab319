"""`cpplan app`: a server and its page, over the public interface alone."""
