"""The ways in which reinforced concrete deteriorates: a protocol, and a folder for each."""
