namespace TimeSegSim.Studies.Text;

/// <summary>What became of one column.</summary>
/// <param name="ReadAs">Our name for it, or "left out".</param>
internal sealed record ColumnAccount(string Header, string ReadAs, string Unit);

/// <summary>A table as it was understood.</summary>
/// <param name="LeftOut">Its rows that were not read, in words.</param>
internal sealed record TableAccount(string Name, int Rows, IReadOnlyList<ColumnAccount> Columns, IReadOnlyList<string> LeftOut);
