using System.Collections;
using System.Runtime.CompilerServices;
using TimeSegSim.Analysis.Schedules;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Randomness;
using TimeSegSim.Simulation.Vectors;
using TimeSegSim.Studies.Text;

namespace TimeSegSim.Studies.Kinds.Scheduling;

/// <summary>
/// A schedule's files, streamed. The LP files name things by number alone, so no user's text can become part of a program.
/// </summary>
internal sealed class ScheduleFiles(Plant plant, TaskTimes times, bool makespanOnly)
{
    private const string Legend =
        "\\ F_k_i and D_k_i: when job i finishes at, and departs from, station k.\n"
        + "\\ Why an event waits: U upstream or arrival, V server, W and R room at the next station, B finished jobs, H its own finish.";

    private const string LayoutLegend =
        "\n\\ C is a carrier. A third number is the link: each station's inputs in turn, and then the loops.";

    private readonly Schedule schedule = new(times.Graph(plant));
    private readonly int decimals = (int)Math.Round(Math.Log10(times.TicksPerUnit));
    private readonly bool isDecimal = new TickScale(times.TicksPerUnit).IsDecimal;

    private EventGraph Graph => schedule.Graph;

    /// <summary>The finish or departure, by station and then job as in the paper.</summary>
    private static string NodeName(EventGraph graph, int node) =>
        node == EventGraph.Source ? "A0" : $"{(node % 2 == 0 ? 'F' : 'D')}_{node / 2 % graph.Stations + 1}_{node / 2 / graph.Stations + 1}";

    public static Arc[] ArcsInto(EventGraph graph, int node)
    {
        Span<Arc> arcs = stackalloc Arc[graph.MostArcs];
        return [.. arcs[..graph.ArcsInto(node, arcs)]];
    }

    [MethodImpl(Jit.Hot)]
    public void WriteTable(TextWriter csv)
    {
        var (earliest, latest, hanging) = (new EarliestTimes(Graph), schedule.LatestFinishes(), schedule.Flows(makespanOnly: false));
        var critical = new BitArray(latest.Length);
        schedule.CriticalPath().ForEach(task => critical[task] = true);
        string[] stations = [.. times.StationNames.Select(name => $",{Csv.Text(name)},")];
        csv.WriteLine("job,station,start,finish,departure,slack,dependent_tasks,critical");
        Span<char> row = stackalloc char[400];
        for (int job = 0, task = 0; job < Graph.Jobs; job++)
        {
            string name = Csv.Text(times.JobName(job));
            foreach (string station in stations)
            {
                int length = 0;
                long finish = earliest.Finish(task),
                    slack = latest[task] - finish;
                foreach (long ticks in (ReadOnlySpan<long>)[earliest.Start(task), finish, earliest.Departure(task), slack])
                {
                    length += Format(ticks, row[length..]);
                    row[length++] = ',';
                }
                hanging[2 * task].TryFormat(row[length..], out int written);
                (critical[task++] ? ",1\n" : ",0\n").CopyTo(row[(length += written)..]);
                csv.Write(name);
                csv.Write(station);
                csv.Write(row[..(length + 3)]);
            }
        }
    }

    public void WritePrimal(TextWriter lp)
    {
        lp.WriteLine($"{Legend}{(plant.IsRow ? "" : LayoutLegend)}\nMinimize\n {(makespanOnly ? "makespan" : "finish_times")}:");
        foreach (int node in Graph.Nodes.Where(node => schedule.Demand(node, makespanOnly) > 0))
            lp.WriteLine($" + {NodeName(Graph, node)}");
        lp.WriteLine("Subject To");
        foreach (int node in Graph.Nodes)
        {
            foreach (var arc in ArcsInto(Graph, node))
            {
                lp.WriteLine(
                    $" {ArcName(node, arc)}: "
                        + $"{NodeName(Graph, node)}{(arc.From == EventGraph.Source ? "" : $" - {NodeName(Graph, arc.From)}")} >= "
                        + $"{Text(arc.Length)}"
                );
            }
        }

        lp.WriteLine("Bounds");
        foreach (int node in Graph.Nodes)
            lp.WriteLine($" {NodeName(Graph, node)} free");
        lp.WriteLine("End");
    }

    /// <summary>A flow on each arc, and at each node what comes in less what goes on equals its demand.</summary>
    public void WriteDual(TextWriter lp)
    {
        // Arcs are stated by their head, so those that leave each node are threaded into lists first.
        int[] newest = new int[Graph.Size];
        List<(int Head, Arc Arc, int Earlier)> leaving = [default];
        lp.WriteLine($"{Legend}{(plant.IsRow ? "" : LayoutLegend)}\nMaximize\n longest_paths:");
        foreach (int node in Graph.Nodes)
        {
            foreach (var arc in ArcsInto(Graph, node))
            {
                lp.WriteLine($" + {Text(arc.Length)} {ArcName(node, arc)}");
                if (arc.From == EventGraph.Source)
                    continue;
                leaving.Add((node, arc, newest[arc.From]));
                newest[arc.From] = leaving.Count - 1;
            }
        }
        lp.WriteLine("Subject To");
        foreach (int node in Graph.Nodes)
        {
            lp.Write($" {NodeName(Graph, node)}:{string.Concat(ArcsInto(Graph, node).Select(arc => $" + {ArcName(node, arc)}"))}");
            for (int entry = newest[node]; entry > 0; entry = leaving[entry].Earlier)
                lp.Write($" - {ArcName(leaving[entry].Head, leaving[entry].Arc)}");
            lp.WriteLine($" = {schedule.Demand(node, makespanOnly)}");
        }
        lp.WriteLine("End");
    }

    public void WriteDot(TextWriter dot)
    {
        int[] flows = schedule.Flows(makespanOnly),
            critical = schedule.Flows(makespanOnly: true);
        var earliest = new EarliestTimes(Graph);
        dot.WriteLine("digraph dual {\n  rankdir=LR;\n  A0 [shape=doublecircle];");
        foreach (int node in Graph.Nodes)
        {
            string what =
                $"job {times.JobName(node / 2 / Graph.Stations)} {(node % 2 == 0 ? "finishes at" : "leaves")} "
                + $"{times.StationNames[node / 2 % Graph.Stations]}";
            dot.WriteLine($"  {NodeName(Graph, node)} [label={Dot.Text($"{what}\n{Text(earliest.TimeOf(node))}")}];");
            foreach (var arc in ArcsInto(Graph, node))
            {
                string style =
                    arc != schedule.BindingArc(node) || flows[node] == 0
                        ? "color=gray, style=dashed"
                        : $"label=\"{(char)arc.Reason} = {flows[node]}\"{(critical[node] > 0 ? ", penwidth=3" : "")}";
                dot.WriteLine($"  {NodeName(Graph, arc.From)} -> {NodeName(Graph, node)} [{style}];");
            }
        }
        dot.WriteLine("}");
    }

    private string ArcName(int node, Arc arc) => (char)arc.Reason + NodeName(Graph, node)[1..] + (arc.Link > 0 ? $"_{arc.Link}" : "");

    private string Text(long ticks)
    {
        Span<char> text = stackalloc char[80];
        return new string(text[..Format(ticks, text)]);
    }

    /// <summary>
    /// Exactly, by placing the decimal point among the digits. It is also several times quicker than formatting a double.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private int Format(long ticks, Span<char> text)
    {
        if (!isDecimal)
        {
            return (ticks / times.TicksPerUnit).TryFormat(text, out int written)
                ? written
                : throw new InvalidOperationException("A time has room.");
        }

        int places = ticks == 0 ? 0 : decimals;
        for (; places >= 4 && ticks % 10_000 == 0; places -= 4)
            ticks /= 10_000;
        for (; places > 0 && ticks % 10 == 0; places--)
            ticks /= 10;
        ticks.TryFormat(text, out int length);
        if (places <= 0)
        {
            text.Slice(length, -places).Fill('0');
            return length - places;
        }
        int zeros = Math.Max(0, places + 1 - length),
            whole = length + zeros - places;
        text[..length].CopyTo(text[zeros..]);
        text[..zeros].Fill('0');
        text.Slice(whole, places).CopyTo(text[(whole + 1)..]);
        text[whole] = '.';
        return length + zeros + 1;
    }
}
