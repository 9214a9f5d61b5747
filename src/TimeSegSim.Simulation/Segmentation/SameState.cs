namespace TimeSegSim.Simulation.Segmentation;

internal sealed class SameState : IEqualityComparer<long[]>
{
    public static SameState Comparer { get; } = new();

    public bool Equals(long[]? x, long[]? y) => x.AsSpan().SequenceEqual(y);

    public int GetHashCode(long[] state) => state.Aggregate(0, (hash, value) => 31 * hash + value.GetHashCode());
}
