"""What a run needs around it: the back end, threads, progress, files, the code's version, and the
means to stop a training at a whole step and to carry it on."""
