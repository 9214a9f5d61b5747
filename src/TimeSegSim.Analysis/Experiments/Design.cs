using System.Numerics;

namespace TimeSegSim.Analysis.Experiments;

/// <summary>An effect: one factor, or the interaction of several.</summary>
/// <param name="Aliases">Other effects that the design cannot tell from it.</param>
internal sealed record Term(int[] Factors, IReadOnlyList<int[]> Aliases);

/// <summary>The level of each factor at each design point, and the mutually orthogonal effects that the design can estimate.</summary>
internal sealed record Design(int[] Levels, IReadOnlyList<int[]> Points, IReadOnlyList<Term> Terms)
{
    public const int MostPoints = 4096;

    /// <summary>Every combination, the last factor varying fastest, with interactions of up to <paramref name="order"/> factors.</summary>
    public static Design Factorial(int[] levels, int order)
    {
        IEnumerable<int[]> points =
        [
            [],
        ];
        foreach (int count in levels)
            points = [.. points.SelectMany(point => Enumerable.Range(0, count).Select(level => (int[])[.. point, level]))];
        return new Design(levels, [.. points], [.. Subsets(levels.Length, order).Select(factors => new Term(factors, []))]);
    }

    /// <summary>Three factors of n levels in n^2 points. It assumes that they do not interact.</summary>
    public static Design LatinSquare(int n) =>
        new(
            [n, n, n],
            [.. Enumerable.Range(0, n * n).Select(cell => new[] { cell / n, cell % n, (cell / n + cell % n) % n })],
            [.. Subsets(3, 1).Select(factors => new Term(factors, []))]
        );

    /// <summary>
    /// A two-level fraction of at least the given resolution, or null if it would be too large. A factor's column is a
    /// product of base columns, written as bits; the resolution is the fewest columns whose product is constant.
    /// </summary>
    public static Design? Fraction(int factors, int resolution, int order)
    {
        for (int bits = 1; 1 << bits <= MostPoints; bits++)
        {
            // Long words give the least aliasing; counting upwards fits the most factors.
            var candidates = Enumerable.Range(1, (1 << bits) - 1).ToList();
            if (
                (
                    Columns(factors, resolution, bits, candidates.OrderByDescending(int.PopCount))
                    ?? Columns(factors, resolution, bits, candidates)
                )
                is not { } columns
            )
            {
                continue;
            }

            int Column(int[] term) => term.Aggregate(0, (product, factor) => product ^ columns[factor]);
            var chains = Subsets(factors, Math.Max(order, factors <= 12 ? 3 : 2))
                .Where(term => Column(term) != 0)
                .GroupBy(Column)
                .Where(chain => chain.First().Length <= order);
            return new Design(
                [.. columns.Select(_ => 2)],
                [
                    .. Enumerable
                        .Range(0, 1 << bits)
                        .Select(point => columns.Select(column => 1 - BitOperations.PopCount((uint)(column & ~point)) % 2).ToArray()),
                ],
                [.. chains.Select(chain => new Term(chain.First(), [.. chain.Skip(1)]))]
            );
        }
        return null;
    }

    /// <summary>By size, then in order.</summary>
    public static IEnumerable<int[]> Subsets(int count, int largest)
    {
        List<int[]> layer =
        [
            [],
        ];
        for (int size = 1; size <= largest; size++)
        {
            layer =
            [
                .. layer.SelectMany(set =>
                    Enumerable.Range(0, count).Skip(size == 1 ? 0 : set[^1] + 1).Select(next => (int[])[.. set, next])
                ),
            ];
            foreach (int[] set in layer)
                yield return set;
        }
    }

    private static List<int>? Columns(int factors, int resolution, int bits, IEnumerable<int> candidates)
    {
        List<int> columns = [];

        // The fewest chosen columns whose product is each word.
        int[] fewest = [0, .. Enumerable.Repeat(resolution, (1 << bits) - 1)];
        foreach (int word in Enumerable.Range(0, bits).Select(bit => 1 << bit).Concat(candidates))
        {
            if (columns.Count == factors || fewest[word] < resolution - 1)
                continue;
            columns.Add(word);
            fewest = [.. fewest.Select((count, other) => Math.Min(count, fewest[other ^ word] + 1))];
        }
        return columns.Count == factors ? columns : null;
    }
}
