using TimeSegSim.Simulation.Randomness;

namespace TimeSegSim.Analysis.Search;

/// <summary>So many units shared among some keys, over and above each key's minimum.</summary>
internal readonly record struct Sharing(int Keys, int Units);

/// <summary>
/// Lists to choose from and totals to share, never enumerated. A design is a position in each list, followed by each
/// key's units. Adjacent designs differ by one step in a list or by one unit moved, so the relation is symmetric.
/// </summary>
internal sealed class DesignSpace(IReadOnlyList<int> lists, IReadOnlyList<Sharing> sharings)
{
    public static IEqualityComparer<int[]> Comparer { get; } =
        EqualityComparer<int[]>.Create(
            (a, b) => a.AsSpan().SequenceEqual(b),
            design => design.Aggregate(0, (hash, value) => unchecked(hash * 1000003 + value))
        );

    public double Size =>
        lists.Aggregate(1.0, (size, count) => size * count)
        * sharings.Aggregate(1.0, (size, sharing) =>
            size * Math.Round(Enumerable.Range(1, sharing.Keys - 1).Aggregate(1.0, (ways, i) => ways * (sharing.Units + i) / i))
        );

    public int Lists => lists.Count;

    public int Keys => lists.Count + sharings.Sum(sharing => sharing.Keys);

    /// <summary>The keys of each total.</summary>
    public IEnumerable<List<int>> Shared => Groups().Select(group => Enumerable.Range(group.First, group.Sharing.Keys).ToList());

    /// <summary>The middle of each list, and each total shared as evenly as can be.</summary>
    public int[] Even =>
        [
            .. lists.Select(count => count / 2),
            .. sharings.SelectMany(s =>
                Enumerable.Range(0, s.Keys).Select(key => (int)((key + 1L) * s.Units / s.Keys - (long)key * s.Units / s.Keys))
            ),
        ];

    /// <summary>The same space, with other units in one of its totals.</summary>
    public DesignSpace With(int sharing, int units) =>
        new(lists, [.. sharings.Select((own, i) => i == sharing ? own with { Units = units } : own)]);

    public int Most(int key) => key < lists.Count ? lists[key] - 1 : GroupOf(key).Units;

    /// <summary>A share of a list's half, or of a key's units. A key with few gets more, or it could hardly grow.</summary>
    public int Reach(int[] design, int key, double share) =>
        (int)Math.Max(1, share * (key < lists.Count ? lists[key] / 2.0 : 0.8 * design[key] + 0.2 * GroupOf(key).Units / GroupOf(key).Keys));

    /// <summary>Each total is shared in proportion to these values, by the largest remainders.</summary>
    public int[] Nearest(double[] values)
    {
        int[] design = [.. values.Select((value, key) => key < lists.Count ? (int)Math.Clamp(Math.Round(value), 0, lists[key] - 1) : 0)];
        foreach (var (keys, units) in Shared.Zip(sharings.Select(sharing => sharing.Units)))
        {
            double sum = keys.Sum(key => Math.Max(0, values[key]));
            double Due(int key) => sum > 0 ? units * Math.Max(0, values[key]) / sum : (double)units / keys.Count;
            keys.ForEach(key => design[key] = (int)Due(key));
            foreach (int key in keys.OrderBy(key => design[key] - Due(key)).Take(units - keys.Sum(key => design[key])).ToList())
                design[key]++;
        }

        return design;
    }

    /// <summary>The even design with one key at a time moved through its list, or given all of a total.</summary>
    public IEnumerable<int[]> Probes()
    {
        int[] even = Even;
        yield return even;
        for (int list = 0; list < lists.Count; list++)
        {
            for (int position = 0; position < lists[list]; position++)
                yield return [.. even[..list], position, .. even[(list + 1)..]];
        }

        foreach (var (first, sharing) in Groups())
        {
            for (int key = 0; key < sharing.Keys; key++)
            {
                yield return
                [
                    .. even[..first],
                    .. Enumerable.Range(0, sharing.Keys).Select(other => other == key ? sharing.Units : 0),
                    .. even[(first + sharing.Keys)..],
                ];
            }
        }
    }

    /// <summary>Uniform over the space. A sharing is a choice of where to put dividers among its units.</summary>
    public int[] Random(ref Xoshiro random)
    {
        List<int> design = [];
        foreach (int count in lists)
            design.Add(random.Below(count));
        foreach (var (keys, units) in sharings)
        {
            int places = units + keys - 1,
                previous = -1;
            SortedSet<int> dividers = [places];
            for (int last = units; last < places; last++)
            {
                if (!dividers.Add(random.Below(last + 1)))
                    dividers.Add(last);
            }

            foreach (int divider in dividers)
            {
                design.Add(divider - previous - 1);
                previous = divider;
            }
        }
        return [.. design];
    }

    /// <summary>D(x): the number of adjacent designs.</summary>
    public int Degree(int[] design) => Moves(design).Sum(move => move.Ways);

    /// <summary>The adjacent design of the given number, from 0 to D(x) - 1.</summary>
    public int[] Neighbour(int[] design, int number)
    {
        int[] next = [.. design];
        foreach (var (key, firstRival, ways) in Moves(design))
        {
            if ((number -= ways) >= 0)
                continue;
            number += ways;
            next[key] += firstRival >= 0 || (number == 0 && design[key] > 0) ? -1 : 1;
            if (firstRival >= 0)
                next[firstRival + number + (firstRival + number >= key ? 1 : 0)]++;
            break;
        }
        return next;
    }

    private Sharing GroupOf(int key) => Groups().Last(group => group.First <= key).Sharing;

    private IEnumerable<(int First, Sharing Sharing)> Groups() =>
        sharings.Select((sharing, i) => (lists.Count + sharings.Take(i).Sum(before => before.Keys), sharing));

    private IEnumerable<(int Key, int FirstRival, int Ways)> Moves(int[] design)
    {
        for (int list = 0; list < lists.Count; list++)
            yield return (list, -1, (design[list] > 0 ? 1 : 0) + (design[list] + 1 < lists[list] ? 1 : 0));
        foreach (var (first, sharing) in Groups())
        {
            for (int key = first; key < first + sharing.Keys; key++)
                yield return (key, first, design[key] > 0 ? sharing.Keys - 1 : 0);
        }
    }
}
