// Figures are rounded. Radii are in kilometres.
const planets = [
  { id: 'earth', name: 'Earth', radius: 6371, note: 'The only world known to hold life.' },
  {
    id: 'mars',
    name: 'Mars',
    radius: 3390,
    note: 'Cold, dry, and home to the tallest volcano of any planet.',
  },
  {
    id: 'jupiter',
    name: 'Jupiter',
    radius: 69911,
    note: 'Heavier than all the other planets together.',
  },
  {
    id: 'saturn',
    name: 'Saturn',
    radius: 58232,
    note: 'Less dense than water, and ringed with ice.',
  },
];

const moons = [
  {
    id: 'moon',
    planet: 'earth',
    name: 'The Moon',
    radius: 1737,
    note: 'It always shows us the same face.',
  },
  {
    id: 'phobos',
    planet: 'mars',
    name: 'Phobos',
    radius: 11,
    note: 'It circles Mars three times a day.',
  },
  {
    id: 'deimos',
    planet: 'mars',
    name: 'Deimos',
    radius: 6,
    note: 'The smaller and the farther of two.',
  },
  {
    id: 'io',
    planet: 'jupiter',
    name: 'Io',
    radius: 1822,
    note: 'It has hundreds of active volcanoes.',
  },
  {
    id: 'europa',
    planet: 'jupiter',
    name: 'Europa',
    radius: 1561,
    note: 'An ocean likely lies under its ice.',
  },
  {
    id: 'titan',
    planet: 'saturn',
    name: 'Titan',
    radius: 2575,
    note: 'Its lakes are of methane and ethane.',
  },
  {
    id: 'enceladus',
    planet: 'saturn',
    name: 'Enceladus',
    radius: 252,
    note: 'It sprays water into space.',
  },
];

const missions = [
  { id: '1', slug: 'viking-1', name: 'Viking 1', planet: 'mars', launched: 1975, arrived: 1976 },
  { id: '2', slug: 'galileo', name: 'Galileo', planet: 'jupiter', launched: 1989, arrived: 1995 },
  {
    id: '3',
    slug: 'cassini-huygens',
    name: 'Cassini-Huygens',
    planet: 'saturn',
    launched: 1997,
    arrived: 2004,
  },
];

const find = (records, id) => records.find((record) => record.id === id);

module.exports = { planets, moons, missions, find };
