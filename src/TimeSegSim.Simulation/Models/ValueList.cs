using System.Collections;
using System.Runtime.CompilerServices;

namespace TimeSegSim.Simulation.Models;

/// <summary>A list that is equal to another with equal items, so that a record which holds one still compares by value.</summary>
[CollectionBuilder(typeof(ValueList), nameof(ValueList.Of))]
internal sealed record ValueList<T>(T[] Items) : IReadOnlyList<T>
{
    public int Count => Items.Length;

    public T this[int index] => Items[index];

    public bool Equals(ValueList<T>? other) => other is not null && Items.SequenceEqual(other.Items);

    public override int GetHashCode() => Items.Aggregate(0, HashCode.Combine);

    public IEnumerator<T> GetEnumerator() => Items.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

internal static class ValueList
{
    public static ValueList<T> Of<T>(ReadOnlySpan<T> items) => new(items.ToArray());
}
