/** The parts of a path between its slashes, without the empty ones. */
export const segmentsOf = (path: string): string[] => path.split('/').filter(Boolean);
