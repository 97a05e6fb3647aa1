"""A cooled wall taken to failure by finite elements whose geometry follows the deformation."""
