using System.Runtime.InteropServices;

namespace TimeSegSim.Simulation.Vectors;

/// <summary>A kernel's zeroed, cache-line-aligned memory, freed all at once.</summary>
internal sealed unsafe class Arena : IDisposable
{
    private const int Line = 64;
    private const int PageSize = 32 * 1024;
    private readonly List<nint> pages = [];
    private byte* free;
    private long left;

    public T* Take<T>(long count)
        where T : unmanaged
    {
        // The odd line keeps equal power-of-two arrays out of one cache set.
        long size = ((count * sizeof(T) + Line - 1) / Line | 1) * Line;
        if (size > left)
        {
            left = Math.Max(size, PageSize);
            free = (byte*)NativeMemory.AlignedAlloc((nuint)left, Line);
            pages.Add((nint)free);
        }
        byte* taken = free;
        NativeMemory.Clear(taken, (nuint)size);
        free += size;
        left -= size;
        return (T*)taken;
    }

    public void Dispose()
    {
        foreach (nint page in pages)
            NativeMemory.AlignedFree((void*)page);
        pages.Clear();
        left = 0;
    }
}
