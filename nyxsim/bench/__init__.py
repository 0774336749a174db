"""`nyxsim bench`: a load generator for every dialect."""
