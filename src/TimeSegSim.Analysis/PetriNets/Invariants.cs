using System.Numerics;
using Row = System.Collections.Generic.SortedDictionary<int, System.Numerics.BigInteger>;

namespace TimeSegSim.Analysis.PetriNets;

/// <summary>Whole-number weights on a matrix's rows that make them cancel, in exact arithmetic.</summary>
internal static class Invariants
{
    private const long MostSteps = 30_000_000;
    private const int MostCandidates = 3000,
        MostBits = 512;

    /// <summary>
    /// All minimal ones with no negative weight, by Farkas' elimination. A net can have exponentially many, so this gives
    /// null past a bound on the work.
    /// </summary>
    public static List<Row>? Minimal(IReadOnlyList<Row> matrix)
    {
        var rows = Start(matrix);
        long steps = 0;
        while (CheapestColumn(rows) is { } column)
        {
            var (above, below) = (
                rows.FindAll(row => row.Rest.GetValueOrDefault(column).Sign > 0),
                rows.FindAll(row => row.Rest.GetValueOrDefault(column).Sign < 0)
            );
            rows.RemoveAll(row => row.Rest.ContainsKey(column));
            if (rows.Count + (long)above.Count * below.Count > MostCandidates + matrix.Count)
                return null;
            foreach (var made in above.SelectMany(up => below.Select(down => Cancel(up, down, column))).OrderBy(row => row.Weights.Count))
            {
                if ((steps += 4L * rows.Count + made.Weights.Count) > MostSteps || made.IsVast)
                    return null;
                if (!rows.Exists(other => other.Weights.Count <= made.Weights.Count && other.Weights.Keys.All(made.Weights.ContainsKey)))
                    rows.Add(made);
            }
        }
        return [.. rows.Select(row => row.Weights).OrderBy(weights => weights.Keys.First())];
    }

    /// <summary>A basis of all of them, of any sign; null if the numbers or the work pass all reason.</summary>
    public static List<Row>? Basis(IReadOnlyList<Row> matrix)
    {
        var rows = Start(matrix);
        for (long steps = 0; CheapestColumn(rows) is { } column;)
        {
            var touched = rows.FindAll(row => row.Rest.ContainsKey(column));
            var pivot = touched.MinBy(row => row.Rest.Count + row.Weights.Count) ?? touched[0];
            rows = [.. rows.Where(row => row != pivot).Select(row => row.Rest.ContainsKey(column) ? Cancel(row, pivot, column) : row)];
            if ((steps += 10L * touched.Count * (pivot.Rest.Count + pivot.Weights.Count)) > MostSteps || rows.Exists(row => row.IsVast))
                return null;
        }
        return [.. rows.Select(row => row.Weights)];
    }

    private static List<Candidate> Start(IReadOnlyList<Row> matrix) =>
        [.. matrix.Select((row, i) => new Candidate(row, new Row { [i] = 1 }, false))];

    /// <summary>The column whose elimination makes the fewest new rows.</summary>
    private static int? CheapestColumn(List<Candidate> rows)
    {
        Dictionary<int, (long Above, long Below)> signs = [];
        foreach (var (column, value) in rows.SelectMany(row => row.Rest))
        {
            signs[column] = (
                signs.GetValueOrDefault(column).Above + (value.Sign > 0 ? 1 : 0),
                signs.GetValueOrDefault(column).Below + (value.Sign < 0 ? 1 : 0)
            );
        }

        return signs.Count == 0
            ? null
            : signs.MinBy(entry => (entry.Value.Above * entry.Value.Below - entry.Value.Above - entry.Value.Below, entry.Key)).Key;
    }

    /// <summary>A positive multiple of the first row, plus the multiple of the second that clears the column, in lowest terms.</summary>
    private static Candidate Cancel(Candidate first, Candidate second, int column)
    {
        BigInteger a = BigInteger.Abs(second.Rest[column]),
            b = -first.Rest[column] * second.Rest[column].Sign;
        List<(int Key, BigInteger Value)> Mix(Row x, Row y) =>
            [
                .. x
                    .Keys.Union(y.Keys)
                    .Select(key => (key, a * x.GetValueOrDefault(key) + b * y.GetValueOrDefault(key)))
                    .Where(entry => !entry.Item2.IsZero),
            ];
        var (rest, weights) = (Mix(first.Rest, second.Rest), Mix(first.Weights, second.Weights));
        var divisor = weights.Aggregate(BigInteger.Zero, (common, entry) => BigInteger.GreatestCommonDivisor(common, entry.Value));
        Row Reduced(List<(int Key, BigInteger Value)> entries) =>
            new(entries.ToDictionary(entry => entry.Key, entry => entry.Value / divisor));
        return new Candidate(Reduced(rest), Reduced(weights), weights.Exists(entry => (entry.Value / divisor).GetBitLength() > MostBits));
    }

    /// <summary>A weighted sum of the matrix's rows, and what is left of it.</summary>
    private sealed class Candidate(Row rest, Row weights, bool isVast)
    {
        public Row Rest => rest;

        public Row Weights => weights;

        public bool IsVast => isVast;
    }
}
