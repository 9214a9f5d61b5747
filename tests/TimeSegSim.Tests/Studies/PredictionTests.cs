using TimeSegSim.Studies.Scaling;

namespace TimeSegSim.Tests.Studies;

internal sealed class PredictionTests
{
    [Test]
    public void WithFreeMessagesAndLeadInsItIsAmdahlsLaw()
    {
        var prediction = new Prediction(Fixed: 1, Launch: 0, Parallel: 99, LeadIn: 0, Pieces: 1e9, RoundTrip: 0, EachMessage: 0);
        foreach (int ranks in Prediction.RankCounts)
            Assert.That(prediction.Seconds(1) / prediction.Seconds(ranks), Is.EqualTo(1 / (0.01 + 0.99 / ranks)).Within(1e-9));
    }

    [Test]
    public void ALaunchThatCostsTwoRanksTheirGainDoesNotHideTheGainOfMore()
    {
        var prediction = new Prediction(Fixed: 1, Launch: 4, Parallel: 8, LeadIn: null, Pieces: 16, RoundTrip: 0, EachMessage: 0);
        Assert.That((prediction.Seconds(1), prediction.Seconds(2), prediction.UsefulRanks), Is.EqualTo((9.0, 9.0, 16)));
    }
}
