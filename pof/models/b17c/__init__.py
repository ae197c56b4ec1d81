"""Log-Pearson III by the Expected Moments Algorithm of Bulletin 17C. Flows are log10 throughout."""
