/** The experiment holds several copies of its file, and repeats all its work at each move of a slider. */
export const MAX_EXPERIMENT_BYTES = 16 * 2 ** 20;
/** The most bytes that one real protection or repair opens, or makes. It works in memory. */
export const MAX_FILE_BYTES = 512 * 2 ** 20;
