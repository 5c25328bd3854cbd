"""What a manifest says about each parser and encoder. Both engines read it from here."""
