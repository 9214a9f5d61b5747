namespace TimeSegSim.Studies.Input.Faults;

/// <summary>Where a value was written: a file and line, or a flag.</summary>
internal readonly record struct Place(string Source, int Line = 0)
{
    public override string ToString() => Line > 0 ? $"{Source}:{Line}" : Source;
}
