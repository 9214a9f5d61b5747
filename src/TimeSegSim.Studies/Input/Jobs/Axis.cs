using TimeSegSim.Analysis.Measuring;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Toml;

namespace TimeSegSim.Studies.Input.Jobs;

/// <summary>A dotted key and the values that it takes in a sweep, an experiment or a search.</summary>
internal sealed record Axis(string Key, IReadOnlyList<Node> Values)
{
    public const int MostValues = 1_000_000;

    private static readonly Allowed Ends = Allowed.Any with { TakesAnyUnit = true };

    public Setting At(int index) => new(Key, Values[index]);

    /// <summary>Reads a table of keys, each with a list or a range.</summary>
    public static List<Axis> ReadAll(Fields parent, string key)
    {
        if (parent.Raw(key) is not { } node)
            return [];
        if (node is not TableNode)
            parent.Error(key, "must be a table of dotted keys and their values, such as \"line.buffer\" = [2, 4, 8].");
        List<Axis> axes = [];
        foreach (
            var (name, values) in node is TableNode
                ? DottedKey.Flatten("", node, table => table["from"] is not null || table["to"] is not null || table["step"] is not null)
                : []
        )
        {
            int last = name.LastIndexOf('.') + 1;
            if (
                axes.Any(axis =>
                    axis.Key == name
                    || (axis.Key.StartsWith(name[..last], StringComparison.Ordinal) && TableNode.AreRivals(axis.Key[last..], name[last..]))
                )
            )
            {
                parent.Problems.Add(values.Place, $"{Spelling.Excerpt(name)} is given twice, under this name or another. Keep one.");
            }
            else if (values is ListNode { Items.Count: > 0 } list)
            {
                axes.Add(new Axis(name, list.Items));
            }
            else if (values is not TableNode range)
            {
                parent.Problems.Add(
                    values.Place,
                    $"{Spelling.Excerpt(name)} needs a list of at least one value, such as [2, 4, 8], or a range, {{ from = 1, "
                        + "to = 9, step = 2 }}."
                );
            }
            else if (Range(new Fields(range, $"{name}.", parent.Problems, null)) is { } steps)
            {
                axes.Add(new Axis(name, steps));
            }
        }
        return axes;
    }

    /// <summary>In decimal arithmetic, so that 0.1 three times is 0.3 and the end is not missed.</summary>
    private static Node[]? Range(Fields range)
    {
        range.Require("from", "A range is { from, to, step }.");
        range.Require("to", "A range is { from, to, step }.");
        if (
            (range.Number("from", Ends), range.Number("to", Ends), range.Number("step", Ends, 1))
            is not
            ({ } from, { } to, var step)
        )
        {
            return null;
        }

        double steps = (to - from) / step;
        var written = range.Table.Entries.Select(entry => (entry.Value as NumberNode)?.Written).OfType<(Unit Kind, string Text)>().ToList();
        if (written.Count > 0 && (!range.Has("step") || written.Exists(one => one.Kind != written[0].Kind)))
        {
            range.Error("step",
                "must be given in a range with units, and be a time if from and to are times, or a rate if they are rates.");
            return null;
        }

        // A converted step, such as 10 s in minutes, is no short decimal.
        if (written.Count > 0 && steps is >= 0 and < MostValues)
        {
            return [.. Enumerable.Range(0, (int)(steps + 1e-9) + 1).Select(i => double.Parse($"{from + i * step:G15}"))
                .Select(value => new NumberNode(range.Table.Place, value) { Written = (written[0].Kind, $"{value}") })];
        }

        if (steps is >= 0 and < MostValues)
        {
            int count = (int)(((decimal)to - (decimal)from) / (decimal)step) + 1;
            return
            [
                .. Enumerable.Range(0, count).Select(i => new NumberNode(range.Table.Place, (double)((decimal)from + i * (decimal)step))),
            ];
        }
        range.Error(
            "step",
            step == 0 || steps < 0
                ? $"must lead from {from} to {to}, and {step} does not."
                : $"gives more than the limit of {MostValues:N0} values. Take a larger step."
        );
        return null;
    }
}
