namespace TimeSegSim.Studies.Input.Faults;

/// <summary>Input that cannot be used. Each line names a place, what is wrong and what would be right.</summary>
internal sealed class BadInputException(IReadOnlyList<string> lines) : Exception(string.Join('\n', lines))
{
    public BadInputException(Place place, string problem)
        : this([$"{place}: {problem}"]) { }

    public IReadOnlyList<string> Lines => lines;
}
