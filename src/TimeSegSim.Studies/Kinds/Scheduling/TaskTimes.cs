using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Analysis.Wording;
using TimeSegSim.Simulation.Engines.EventList;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Input.Faults;
using TimeSegSim.Studies.Input.Tables;

namespace TimeSegSim.Studies.Kinds.Scheduling;

/// <summary>Each job's time at each station, from a file or drawn, in whole ticks so that ties are exact.</summary>
/// <param name="JobNames">None if the jobs go by number.</param>
internal sealed record TaskTimes(long[] Times, long[] Arrivals, double TicksPerUnit, string[] StationNames, string[] JobNames)
{
    public const int MostTasks = 50_000_000;
    private static readonly string[] NameColumns = ["job", "name", "job_name", "id"],
        ArrivalColumns = ["arrival", "arrival_time"];
    private static readonly Allowed Time = Allowed.Time with { Words = "a time, 0 or more", AllowsTiny = true };

    public string? Warning { get; private init; }

    public EventGraph Graph(Plant plant) =>
        plant.IsRow
            ? new RowEvents([.. plant.Stations.Select(station => station.Limits)], Times, Arrivals)
            : new LayoutEvents(plant, Times, Arrivals, TicksPerUnit);

    public string JobName(int job) => job < JobNames.Length && JobNames[job] != "" ? JobNames[job] : $"{job + 1}";

    public static Wanted Wanted(string[] names)
    {
        HashSet<string> known = [.. names.Concat(NameColumns).Append("arrival").Select(ColumnHeader.KeyOf)];
        return new(header => known.Contains(header.Key) || known.Contains(ColumnHeader.KeyOf(header.Text)), names[0] == "station 1"
            ? 1
            : names.Length)
        {
            Label = headers => headers.Index().Where(one => NameColumns.Contains(one.Item.Key) && !names.Any(one.Item.IsNamed))
                .Select(one => (int?)one.Index).FirstOrDefault(),
        };
    }

    /// <param name="names">The line's stations. Where they have names of their own, columns go by name; otherwise in order.</param>
    /// <param name="transport">All the line's transport times together.</param>
    public static TaskTimes Read(Sheet table, string[] names, double transport)
    {
        int? Extra(string column, string use) =>
            !names.Any(name => ColumnHeader.KeyOf(name) == column) && table.Find(column) is { } found ? table.Use(found, use) : null;
        int? arrival = ArrivalColumns.Select(column => Extra(column, "arrival")).FirstOrDefault(column => column is not null),
            jobName = NameColumns.Select(column => Extra(column, "job")).FirstOrDefault(column => column is not null);
        bool areNamed = names.Where((name, i) => name != $"station {i + 1}").Any();
        int[] columns = TimeColumns(table, names, areNamed, [arrival, jobName]);
        foreach (var (column, name) in columns.Zip(names))
            table.WarnIfUnitIsUnused(table.Use(column, $"time at {name}"));
        if (arrival is null && table.Named.Except(columns).Select(column => table.Columns[column]).FirstOrDefault(header =>
            Spelling.Distance(header.Key, "arrival") <= 2 || header.Key.StartsWith("arrival", StringComparison.Ordinal)) is { } near)
        {
            throw new BadInputException(table.HeaderPlace,
                $"the column {near.Shown} is nearly one of ours. Did you mean 'arrival'? Rename it either way.");
        }

        table.WarnOfUnused("Only the line's stations, 'job' and 'arrival' are.");
        if (table.Rows == 0 || (long)table.Rows * names.Length > MostTasks)
        {
            throw new BadInputException(
                table.HeaderPlace,
                $"there are {table.Rows:N0} jobs below this header. A schedule has from 1 job to {MostTasks:N0} tasks."
            );
        }

        double[] times = new double[table.Rows * columns.Length],
            arrivals = arrival is { } at
                ? MachineLog.SinceFirst(table, at) ?? [.. Enumerable.Range(0, table.Rows).Select(row => table.Number(row, at, Time))]
                : [];
        for (int task = 0; task < times.Length; task++)
            times[task] = table.Number(task / columns.Length, columns[task % columns.Length], Time);

        table.WarnOfBareTimes();
        double scale = TicksPerUnitFor(times, arrivals.DefaultIfEmpty().Max() + table.Rows * transport);
        long[] Ticks(double[] values) => [.. values.Select(value => (long)Math.Round(value * scale))];
        return new TaskTimes(
            Ticks(times),
            Ticks(arrivals),
            scale,
            areNamed ? names : [.. columns.Select(column => Spelling.Excerpt(table.Columns[column].Text))],
            jobName is { } label ? [.. Enumerable.Range(0, table.Rows).Select(row => table.Cell(row, label).ToString())] : []
        )
        {
            Warning = Disorder(arrivals, table),
        };
    }

    private static string? Disorder(double[] arrivals, Sheet table)
    {
        List<int> early = [.. Enumerable.Range(0, arrivals.Length).Where(row => row > 0 && arrivals[row] < arrivals[row - 1])];
        return early is not [var first, ..]
            ? null
            : $"{table.PlaceOf(first)}: the arrival in this row, {arrivals[first]}, is before the {arrivals[first - 1]} in the row above"
                + (early.Count > 1 ? $", and {Figures.Count(early.Count - 1, "later row")} come early too" : "")
                + ". Jobs are served in the order of the rows, not of their arrivals; sort the file by arrival to serve them as they come.";
    }

    /// <summary>Each station's column, among those that are not <paramref name="others"/>.</summary>
    private static int[] TimeColumns(Sheet table, string[] names, bool areNamed, int?[] others)
    {
        if (areNamed || names.All(name => table.Find(name) is not null))
            return [.. names.Select(table.Require)];

        // A column with no number in it holds notes.
        bool HasTimes(int column) => table.Rows == 0 || Enumerable.Range(0, table.Rows).Any(row => table.HasNumber(row, column));
        int[] columns = [.. table.Named.Where(column => !others.Contains(column))];
        columns = columns.Length > names.Length ? Array.FindAll(columns, HasTimes) : columns;
        string found = Spelling.Excerpt(string.Join(", ", columns.Select(column => table.Columns[column].Text)));
        if (columns.Length != names.Length)
        {
            throw new BadInputException(
                table.HeaderPlace,
                $"the header row has {Figures.Count(columns.Length, "column")} of times ({found}), "
                    + $"but the line has {Figures.Count(names.Length, "station")}. Give one column for each; "
                    + "others may be 'job' and 'arrival'."
            );
        }

        if (table.Columns.All(column => NumberStyle.LooksLikeNumber(column.Text)))
        {
            throw new BadInputException(
                table.HeaderPlace,
                "the first row holds numbers, not a header. Put a row of station names, such as m1 and m2, above the times."
            );
        }

        // This refuses two of one name.
        return Array.ConvertAll(columns, column => table.Require(table.Columns[column].Text));
    }

    /// <summary>A power of ten, as fine as a double's digits and the longest possible makespan allow.</summary>
    /// <param name="idle">The most time that arrivals and transport can add.</param>
    private static double TicksPerUnitFor(double[] times, double idle)
    {
        // The largest power of ten that a double holds exactly, the digits that it always keeps, and what fits a long.
        const double MostPerUnit = 1e22,
            MostInTime = 1e15,
            MostInMakespan = 1e18;
        double finest = Math.Min(MostInTime / Math.Max(times.Max(), idle), MostInMakespan / (times.Sum() + idle));
        return Math.Pow(10, Math.Floor(Math.Log10(Math.Min(MostPerUnit, finest))));
    }

    /// <summary>The times that the event list would draw for this replication. A time includes its rework and repairs.</summary>
    public static TaskTimes Draw(Plant plant, ulong seed, uint replication, int jobs, VectorWidth width)
    {
        var source = TimeStream.Seeded(seed, plant.Ticks, width);
        TimeStream Stream(Distribution? law, Purpose purpose, int owner)
        {
            var stream = source(law, purpose, owner);
            stream.Reset(replication);
            return stream;
        }

        long[] times = new long[jobs * plant.Length],
            arrivals = new long[plant.Arrivals is null ? 0 : jobs];
        foreach (var (i, own) in plant.Stations.Index())
        {
            var station = new PlantStation(own, i, 0, 0, Stream);
            for (int task = i; task < times.Length; task += plant.Length)
            {
                long work = station.Services[0].Next();
                while (station.ReworkWords?.Next() < station.Rework.Words)
                    work += station.Reworks[0].Next();
                times[task] = work;
                foreach (var mode in station.Modes)
                {
                    for (long left = work - mode.EachTask?.Next() ?? 0; left > 0; left -= mode.Uptime.Next())
                        times[task] += mode.Repair.Next();
                }
            }
        }

        var gaps = plant.Arrivals is { } law ? Stream(law, Purpose.Arrival, 0) : null;
        for (int job = 0; job < arrivals.Length; job++)
            arrivals[job] = (job > 0 ? arrivals[job - 1] : 0) + (gaps?.Next() ?? 0);
        return new TaskTimes(times, arrivals, plant.Ticks.PerUnit, [.. plant.Stations.Select(station => station.Name)], []);
    }
}
