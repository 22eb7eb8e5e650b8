"""A small CBC that passes every case of pws-accept, and has defects that can be switched on.
It shares no code with the suite or with pwsd."""
