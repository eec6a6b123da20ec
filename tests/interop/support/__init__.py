"""What the tests share: the broker, its peers, and independent readings of files."""
