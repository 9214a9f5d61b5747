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
    /// </summary>
    public V* Freed;

    /// <summary>The next station's <see cref="Freed"/>, and the offset of each lane's next row in that.</summary>
    public V* Room,
        Sent;

    /// <summary>These wrap an offset in <see cref="Room"/>, and lead back to the row that a job waits for.</summary>
    public uint RoomMask,
        RoomLag;

    public double Transport;

    /// <summary>A job whose <see cref="Luck"/> is above this is good.</summary>
    public double WorstLuck;

    public V* Work,
        Luck,
        Sums;

    public bool IsNarrow,
        IsSource;

    /// <summary>At a station that fails, the chunk's starts or, where nothing is clipped, which of its steps had a job.</summary>
    public V* ChunkStarts;

    /// <summary>Serves a row of steps in half the lanes with no clipping; null if the station has several servers.</summary>
    public delegate*<ScrapStage<V>*, Token<V>*, nint, nint, int, void> Serve;
}

/// <summary>A step's job in half the lanes, on its way from one station to the next.</summary>
internal struct Token<V>
    where V : unmanaged
{
    /// <summary>A mask of the lanes that have one.</summary>
    public V Live;

    /// <summary>When it left the station before, or minus infinity where there is none; and when it entered the plant.</summary>
    public V Time,
        Entered;

    /// <summary>The offset of its row in the next station's ring, and of the row that it waited for.</summary>
    public V Row,
        Awaited;
}
