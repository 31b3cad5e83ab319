"""One web page that tells an answer to someone who has no cpplan."""
