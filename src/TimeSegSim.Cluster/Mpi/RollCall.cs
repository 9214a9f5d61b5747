namespace TimeSegSim.Cluster.Mpi;

/// <summary>
/// When a rank last heard from each of its peers, and last spoke to it. The coordinator's peers are all the others, and theirs is the
/// coordinator. Time counts only while this rank runs, so a job that is suspended as a whole finds nobody missing.
/// </summary>
/// <param name="timeout">The seconds of silence after which the coordinator gives a rank up.</param>
internal sealed class RollCall(int rank, int size, double timeout)
{
    private const int HeartbeatsInTimeout = 10,
        NamedRanks = 8;

    private readonly Dictionary<int, Peer> peers = (rank == 0 ? Enumerable.Range(1, size - 1) : [0]).ToDictionary(one => one, _ =>
        new Peer());
    private double now;

    /// <summary>Seconds between two looks.</summary>
    public double Tick { get; } = Math.Min(0.25, timeout / HeartbeatsInTimeout / 2);

    /// <summary>
    /// A cut link leaves both its ends in silence, and only the coordinator can write to the log, so the others wait longer. Rank 1
    /// speaks for them.
    /// </summary>
    public double Limit { get; } = timeout * (rank == 0 ? 1 : rank == 1 ? 1.2 : 1.4);

    public bool AllHaveLeft => peers.Values.All(peer => peer.HasLeft);

    public List<int> OwedHeartbeats =>
        [.. peers.Where(peer => !peer.Value.IsDismissed && now - peer.Value.Told >= timeout / HeartbeatsInTimeout).Select(peer =>
            peer.Key)];

    /// <summary>Null while every peer answers.</summary>
    public string? Complaint
    {
        get
        {
            if (peers.Values.All(peer => peer.HasLeft || now - peer.Heard < Limit))
                return null;

            // Ranks that went together were last heard up to a heartbeat apart.
            var silent = peers.Where(peer => !peer.Value.HasLeft && now - peer.Value.Heard > 0.75 * Limit).ToList();
            string names = string.Join(", ", silent.Take(NamedRanks).Select(peer => $"rank {peer.Key}{peer.Value.Where}"))
                + (silent.Count > NamedRanks ? $" and {silent.Count - NamedRanks} more" : "");
            return silent.TrueForAll(peer => !peer.Value.HasSpoken)
                ? $"nothing came from {names} in {Limit:0.#} s, so MPI may have no network between the nodes. {NetworkTrouble.Cure}"
                : $"{names} {(silent.Count == 1 ? "has" : "have")} not answered for {Limit:0.#} s: a process is frozen, or a node or its "
                    + "link is down. The same command resumes from the last checkpoint. To wait longer, set --rank-timeout.";
        }
    }

    /// <summary>A look that comes very late was held up with this whole process, and counts as little.</summary>
    public double Advance(double seconds) => now += Math.Min(seconds, 4 * Tick);

    public void Heard(int peer, int tag) =>
        (peers[peer].Heard, peers[peer].HasSpoken, peers[peer].HasLeft) = (now, true, tag == Protocol.Goodbye);

    public void Told(int peer, int tag) => (peers[peer].Told, peers[peer].IsDismissed) = (now, tag == Protocol.Goodbye);

    public void Locate(int peer, string host) => peers[peer].Where = $" on {host}";

    private sealed class Peer
    {
        public double Heard { get; set; }

        public double Told { get; set; }

        public bool HasSpoken { get; set; }

        public bool HasLeft { get; set; }

        public bool IsDismissed { get; set; }

        public string Where { get; set; } = "";
    }
}
