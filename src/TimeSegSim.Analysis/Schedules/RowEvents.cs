using System.Runtime.CompilerServices;
using TimeSegSim.Simulation.Models;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>The constraints of a row of single servers, under any blocking rule. Every arc runs from a lower node to a higher.</summary>
internal sealed class RowEvents(Limits[] limits, long[] times, long[] arrivals)
    : EventGraph(
        [.. limits.Select((own, i) => own.Finished > 0 && i + 1 < limits.Length && limits[i + 1].Total != Limits.None ? 1 : 0)],
        times,
        arrivals
    )
{
    public override int MostArcs => 4;

    public override int LongestLag =>
        limits.SelectMany(own => new[] { own.Total, own.Raw, own.Finished }).Where(lag => lag < Jobs).Append(1).Max();

    public override int LastNode => 2 * (Times.Length - 1);

    [MethodImpl(Jit.Hot)]
    public override int ArcsInto(int node, Span<Arc> arcs)
    {
        int n = limits.Length,
            task = node >> 1,
            count = 0;
        var (job, i) = Math.DivRem(task, n);
        long length = 0;
        if (node % 2 == 1)
        {
            arcs[count++] = new Arc(node - 1, 0, Reason.H);
        }
        else
        {
            length = Times[task];
            int finished = Holds[i] == 1 ? limits[i].Finished : Limits.None;
            if (job > 0 && finished != 1)
                arcs[count++] = new Arc(2 * (task - n), length, Reason.V);
            if (job > 0 && finished == 1)
                arcs[count++] = new Arc(2 * (task - n) + 1, length, Reason.V);
            arcs[count++] =
                i > 0
                    ? new Arc(2 * (task - 1) + Holds[i - 1], length, Reason.U)
                    : new Arc(Source, length + ArrivalOf(job), Reason.U);
            if (job >= finished && finished > 1)
                arcs[count++] = new Arc(2 * (task - finished * n) + 1, length, Reason.B);

            // Room at the next station is needed to start only under blocking before service; otherwise, to leave.
            if (limits[i].Finished > 0 || i + 1 == n)
                return count;
        }
        var next = limits[i + 1];
        if (job >= next.Total)
            arcs[count++] = new Arc(2 * (task - next.Total * n + 1) + Holds[i + 1], length, Reason.W);
        if (job >= next.Raw && next.Raw < next.Total)
            arcs[count++] = new Arc(2 * (task - next.Raw * n + 1), length, Reason.R);
        return count;
    }

    public RowEvents With(Limits[] other) => new(other, Times, Arrivals);

    /// <summary>The jobs and stations in reverse, with every job waiting at time 0.</summary>
    public RowEvents Reversed(Blocking blocking)
    {
        long[] reversed = [.. Times];
        Array.Reverse(reversed);
        bool staysWithStation = blocking is Blocking.Kanban or Blocking.General;
        return new([.. limits.Select((_, i) => staysWithStation ? limits[^(i + 1)] : limits[i == 0 ? 0 : ^i])], reversed, []);
    }
}
