using TimeSegSim.Studies.Output.Pages;
using TimeSegSim.Studies.Output.Results;

namespace TimeSegSim.Studies.Kinds.Fitting;

/// <param name="Bic">Less the best candidate's.</param>
/// <param name="Distance">The most by which it misses the share of times below some value.</param>
internal sealed record CandidateResult(string Name, double Mean, double Cv, double Bic, double Distance);

internal sealed record OutlierResult(int Row, double Time);

/// <summary>A histogram: its bins' edges, and the share of times in each by the data and by the leading laws.</summary>
internal sealed record FitChart(double[] Edges, double[] Shares, double[][] Expected);

/// <param name="N">Without the outliers, as are the other figures.</param>
/// <param name="Paste">The line for a job.</param>
/// <param name="Correlation">Of each time's rank with the next one's.</param>
internal sealed record GroupResult(
    string Name,
    int N,
    double Mean,
    double Cv,
    string Dist,
    int Outliers,
    string Paste,
    double P,
    double Correlation,
    bool IsCorrelated,
    IReadOnlyList<CandidateResult> Candidates,
    IReadOnlyList<OutlierResult> OutlierRows,
    FitChart? Details
);

internal sealed record FitResult(IReadOnlyList<GroupResult> Groups) : PointResult
{
    public override void Show(Page page) => FitPage.Show(this, page);
}
