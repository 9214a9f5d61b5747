using TimeSegSim.Simulation.Models;

namespace TimeSegSim.Analysis.Schedules;

/// <summary>Why one event waits for another. The first three letters are Chan and Schruben's (2003) dual variables.</summary>
internal enum Reason : byte
{
    /// <summary>The server is still on the job before.</summary>
    V = (byte)'V',

    /// <summary>The job has not come from upstream, or has not arrived.</summary>
    U = (byte)'U',

    /// <summary>The next station is at its limit on all jobs.</summary>
    W = (byte)'W',

    /// <summary>The next station is at its limit on unfinished jobs.</summary>
    R = (byte)'R',

    /// <summary>This station is at its limit on finished jobs.</summary>
    B = (byte)'B',

    /// <summary>A job cannot leave before it is finished.</summary>
    H = (byte)'H',

    /// <summary>The job's carrier has not come back.</summary>
    C = (byte)'C',
}

/// <summary>
/// The constraint time(node) - time(From) &gt;= Length. From is <see cref="EventGraph.Source"/>, at time 0, for an arrival.
/// </summary>
/// <param name="Link">In a layout, the number from 1 of the link that it stands for; otherwise 0.</param>
internal readonly record struct Arc(int From, long Length, Reason Reason, int Link = 0);

/// <summary>
/// A schedule's constraints, stated once: the linear program, its dual network and the longest paths all come from
/// <see cref="ArcsInto"/>. Task t is job t / stations at station t % stations. Node 2t is its finish and node 2t + 1 its
/// departure, which exists only where a finished job can be held.
/// </summary>
/// <param name="holds">For each station, 1 if it can hold a finished job, and otherwise 0.</param>
/// <param name="times">Each task's time, in ticks.</param>
/// <param name="arrivals">Each job's, or none if all wait at time 0.</param>
internal abstract class EventGraph(int[] holds, long[] times, long[] arrivals)
{
    public const int Source = -1;

    /// <summary>Each task has one time, and one server takes the jobs in order. Rework and repairs only lengthen a task.</summary>
    public static readonly ISupports Claims = new Claim([
        Feature.ErlangService,
        Feature.GeneralService,
        Feature.Failures,
        Feature.GeneralRepairs,
        Feature.FailureModes,
        Feature.Rework,
        Feature.Arrivals,
        Feature.GeneralArrivals,
        Feature.Communication,
        Feature.Kanban,
        Feature.GeneralBlocking,
        Feature.UnlimitedBuffers,
        Feature.LongBuffers,
        Feature.Branches,
        Feature.Transport,
        Feature.Loops,
    ]);

    public int Stations => holds.Length;

    public int Jobs => times.Length / holds.Length;

    public long[] Times => times;

    public bool HasArrivals => arrivals.Length > 0;

    /// <summary>Into one node.</summary>
    public abstract int MostArcs { get; }

    /// <summary>The most jobs that an arc spans.</summary>
    public abstract int LongestLag { get; }

    /// <summary>The most jobs by which one station runs ahead of another, in the order of <see cref="NodeAt"/>.</summary>
    public virtual int Stagger => 0;

    /// <summary>The last job's finish at the last station.</summary>
    public abstract int LastNode { get; }

    /// <summary>The numbers of the nodes lie below this.</summary>
    public int Size => 2 * times.Length;

    /// <summary>Of <see cref="NodeAt"/>.</summary>
    public int Positions => Size + 2 * Stagger * Stations;

    public IEnumerable<int> Nodes => Enumerable.Range(0, Size).Where(Exists);

    protected int[] Holds => holds;

    protected long[] Arrivals => arrivals;

    public bool Exists(int node) => (uint)node < (uint)Size && (node % 2 == 0 || holds[node / 2 % holds.Length] == 1);

    public int Departure(int task) => 2 * task + holds[task % holds.Length];

    /// <summary>The numbers in an order in which every arc points forwards, among others that do not exist.</summary>
    public virtual int NodeAt(int position) => position;

    /// <summary>
    /// Fills in the arcs and returns their number. Their order is the rule for ties: own server, then upstream, then blocking.
    /// </summary>
    public abstract int ArcsInto(int node, Span<Arc> arcs);

    protected long ArrivalOf(int job) => HasArrivals ? arrivals[job] : 0;
}
