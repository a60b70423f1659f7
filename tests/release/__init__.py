"""What release 0.1.0 (commit 7953852) promised. Additions pass; a removal or a rename fails.

`projects/` holds files as that release wrote or read them, and `recorded/` what it did with them, as written by
scripts/record_release.py. Neither is ever edited to make a test pass. The tests use only the public interface.
"""
