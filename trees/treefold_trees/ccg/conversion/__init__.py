"""Penn trees to normal-form CCG derivations, after Hockenmaier and Steedman."""
