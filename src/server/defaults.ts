// Apart from the settings, so that the command line's help can name them without loading the validator.

export const DEFAULT_LISTEN = "127.0.0.1:8737";
export const DEFAULT_MEMORY_MB = 128;

/** For the commands. The library has no CPU budget unless it is given one. */
export const DEFAULT_CPU = 1;
