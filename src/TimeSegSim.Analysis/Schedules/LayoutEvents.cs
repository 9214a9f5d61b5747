using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Graphs;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>
/// The constraints of a layout of single servers. A carrier that would wait for room behind a job that never comes is taken off
/// instead, so the last jobs can leave.
/// </summary>
internal sealed class LayoutEvents : EventGraph
{
    private readonly Layout layout;
    private readonly long[] transports;

    /// <summary>The tasks of the first step. Those of stations that run behind are below 0.</summary>
    private readonly int[] order;

    public LayoutEvents(Plant plant, long[] times, long[] arrivals, double ticksPerUnit)
        : base([.. plant.Layout.Outputs.Select(links => links.Exists(link => plant.Layout.Links[link].IsLimited) ? 1 : 0)], times, arrivals)
    {
        layout = plant.Layout;
        transports = [.. layout.Links.Select(link => (long)Math.Round(link.Transport * ticksPerUnit))];
        MostArcs = 2 + layout.Inputs.Concat(layout.Outputs).Max(links => links.Count);
        LastNode = 2 * (times.Length - Stations + layout.Last);
        var causal = CausalOrder.Of(layout.Waits) ?? throw new ArgumentException("It locks.", nameof(plant));
        Stagger = causal.Leads.Max() - causal.Leads.Min();
        order = Array.ConvertAll(causal.Order, station => station + (causal.Leads[station] - causal.Leads.Max()) * Stations);
    }

    public override int MostArcs { get; }

    public override int LongestLag =>
        layout.Links.SelectMany(link => new[] { link.Carriers, link.IsLimited ? Math.Abs(link.Places - link.Carriers) : 0 })
            .Where(lag => lag < Jobs).Append(1).Max();

    public override int Stagger { get; }

    public override int LastNode { get; }

    public override int NodeAt(int position) => 2 * order[position / 2 % Stations] + position - position / 2 % Stations * 2;

    [MethodImpl(Jit.Hot)]
    public override int ArcsInto(int node, Span<Arc> arcs)
    {
        int task = node >> 1,
            count = 0;
        var (job, i) = Math.DivRem(task, Stations);
        if (node % 2 == 1)
        {
            arcs[count++] = new Arc(node - 1, 0, Reason.H);
            foreach (int number in layout.Outputs[i])
            {
                if (
                    layout.Links[number] is { IsLimited: true } link
                    && job + link.Carriers - link.Places is >= 0 and var ahead
                    && ahead < Jobs
                )
                {
                    arcs[count++] = new Arc(Departure(ahead * Stations + link.To), 0, Reason.W, number + 1);
                }
            }

            return count;
        }

        if (job > 0)
            arcs[count++] = new Arc(Departure(task - Stations), Times[task], Reason.V);
        if (layout.FirstInput(i) is null || (i == 0 && HasArrivals))
            arcs[count++] = new Arc(Source, Times[task] + (i == 0 ? ArrivalOf(job) : 0), Reason.U);
        foreach (int number in layout.Inputs[i])
        {
            if (layout.Links[number] is var link && job >= link.Carriers)
            {
                arcs[count++] = new Arc(
                    Departure((job - link.Carriers) * Stations + link.From),
                    transports[number] + Times[task],
                    link.IsReturn ? Reason.C : Reason.U,
                    number + 1
                );
            }
        }

        return count;
    }
}
