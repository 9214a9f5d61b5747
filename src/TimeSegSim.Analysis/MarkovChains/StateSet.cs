using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using TimeSegSim.Simulation.Vectors;

namespace TimeSegSim.Analysis.MarkovChains;

/// <summary>
/// Numbers states as they are found. A state is some small counts, packed into as few words as they fit, with the widest count
/// most significant: sorted so, a chain's band is narrow.
/// </summary>
internal sealed class StateSet : IEqualityComparer<int>
{
    private readonly (int Count, int Word, int Shift, ulong Mask)[] fields;
    private readonly int words;
    private readonly List<ulong> packed = [];
    private readonly HashSet<int> known;

    /// <param name="most">Of each count.</param>
    public StateSet(IReadOnlyList<int> most)
    {
        List<(int, int, int, ulong)> placed = [];
        int free = 0;
        foreach (var (count, limit) in most.Index().Where(one => one.Item > 0).OrderByDescending(one => one.Item))
        {
            int bits = BitOperations.Log2((uint)limit) + 1;
            if (bits > free)
                (words, free) = (words + 1, 64);
            placed.Add((count, words - 1, free -= bits, (1UL << bits) - 1));
        }

        (fields, known) = ([.. placed], new HashSet<int>(this));
    }

    public int Count => known.Count;

    /// <summary>A new state gets the next number.</summary>
    [MethodImpl(Jit.Hot)]
    public int NumberOf(int[] state)
    {
        int number = Count;
        CollectionsMarshal.SetCount(packed, (number + 1) * words);
        var code = CodeOf(number);
        code.Clear();
        foreach (var (count, word, shift, mask) in fields)
        {
            Debug.Assert((ulong)state[count] <= mask, "A count fits its field.");
            code[word] |= (ulong)state[count] << shift;
        }

        if (known.TryGetValue(number, out int found))
            return found;
        known.Add(number);
        return number;
    }

    [MethodImpl(Jit.Hot)]
    public void Read(int number, int[] state)
    {
        var code = CodeOf(number);
        foreach (var (count, word, shift, mask) in fields)
            state[count] = (int)(code[word] >> shift & mask);
    }

    /// <summary>The numbers, in order of their states.</summary>
    public int[] Sorted()
    {
        int[] numbers = [.. Enumerable.Range(0, Count)];
        Array.Sort(numbers, (a, b) => CodeOf(a).SequenceCompareTo(CodeOf(b)));
        return numbers;
    }

    public bool Equals(int x, int y) => CodeOf(x).SequenceEqual(CodeOf(y));

    public int GetHashCode(int obj)
    {
        HashCode hash = default;
        hash.AddBytes(MemoryMarshal.AsBytes(CodeOf(obj)));
        return hash.ToHashCode();
    }

    private Span<ulong> CodeOf(int number) => CollectionsMarshal.AsSpan(packed).Slice(number * words, words);
}
