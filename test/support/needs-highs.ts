/** The arguments of a small call of `synthesizeL1` that needs HiGHS. */
export const BUDGETED = [
  {
    A: [[0.5]],
    B: [[1, 1]],
    C: [[1], [0], [1]],
    D: [
      [0, 0],
      [0, 1],
      [0, 0],
    ],
    dt: 1,
    nmeas: 1,
    ncon: 1,
  },
  { budget: 2 },
];
