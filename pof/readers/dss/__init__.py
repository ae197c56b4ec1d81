"""HEC-DSS files: their pathnames, and HEC's library, which runs in a process of its own."""
