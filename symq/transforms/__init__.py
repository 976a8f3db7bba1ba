"""The field's moves on generating functions, transforms, kernels and PDEs."""
