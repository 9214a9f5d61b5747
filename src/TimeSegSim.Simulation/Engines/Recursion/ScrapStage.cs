using System.Runtime.CompilerServices;

namespace TimeSegSim.Simulation.Engines.Recursion;

/// <summary>What the recursion needs of one station of a row with scrap. Times and sums are two vectors each.</summary>
internal unsafe struct ScrapStage<V>
    where V : unmanaged
{
    /// <summary>In <see cref="Sums"/>, after those of a <see cref="Node{V}"/>.</summary>
    public const int Scrapped = Node<V>.SumCount,
        SumCount = Scrapped + 2;

    /// <summary>
    /// A server is in one of two sorted lists, each of which ends in infinities. <c>Free</c> has the times at which servers are
    /// known to come free. <c>Pending</c> has the finishes of good jobs that a later one may yet pass, and <c>Tags</c> their entries.
    /// </summary>
    public V* Free,
        Pending,
        Tags;

    public int Servers;

    /// <summary>
    /// A ring with a row for each job that came, and in it the first free time after that job. Each lane has its own place in it.
    /// The row before the ring holds minus infinity, and is awaited by the lanes that hand nothing on.
    /// </summary>
    public V* Freed;

    /// <summary>The next station's <see cref="Freed"/>, and the offset of each lane's next row in that, as words.</summary>
    public V* Room,
        Sent;

    /// <summary>These wrap an offset in <see cref="Room"/>, and lead back to the row that a job waits for.</summary>
    public uint RoomMask,
        RoomLag;

    public double Transport;

    /// <summary>A job is good if half of its word from <see cref="Luck"/> is above this.</summary>
    public int WorstLuck;

    public V* Work,
        Luck,
        Sums;

    /// <summary>Floats: the jobs that came and that were good, in steps that were not clipped and are missing from the sums.</summary>
    public V* Counts;

    public bool IsNarrow,
        IsSource;

    /// <summary>At a station that fails, the chunk's starts or, where nothing is clipped, which of its steps had a job.</summary>
    public V* ChunkStarts;

    /// <summary>Serves a row of steps with no clipping; null if the station has several servers.</summary>
    public delegate*<ScrapStage<V>*, Token<V>*, nint, nint, void> Serve;
}

/// <summary>A step's job in every lane, on its way from one station to the next.</summary>
internal struct Token<V>
    where V : unmanaged
{
    /// <summary>When it left the station before. A lane without a job has some time that is no later than its next job's.</summary>
    public Halves<V> Time;

    /// <summary>When it entered the plant.</summary>
    public Halves<V> Entered;

    /// <summary>A float for each lane: 1 if it has a job, and otherwise 0. The first is as it came to the station in hand.</summary>
    public V Came,
        Live;

    /// <summary>Words: the offsets of its rows in this station's ring and the next one's, and of the row that it waits for.</summary>
    public V Held,
        Row,
        Awaited;
}

/// <summary>A double for each word lane.</summary>
[InlineArray(2)]
internal struct Halves<V>
    where V : unmanaged
{
    private V lower;
}
