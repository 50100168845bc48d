package activities

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"time"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/step"
)

// A redirect would turn the POST into a GET that drops the event and still succeeds.
var webhookClient = &http.Client{
	Timeout:       15 * time.Second,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// notify never quotes the URL, or an error that might, since a webhook's URL is its secret.
func (*attempt) notify(ctx context.Context, in step.NotifyInput) (step.Done, error) {
	body, err := json.Marshal(in.Event)
	if err != nil {
		return step.Done{}, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, os.Getenv(in.WebhookEnv), bytes.NewReader(body))
	if err != nil || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return step.Done{}, final(api.Refused, "the variable "+in.WebhookEnv+" does not hold an http or https URL")
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := webhookClient.Do(request)
	if err != nil {
		return step.Done{}, errors.New("the webhook in " + in.WebhookEnv + " cannot be reached")
	}
	_ = response.Body.Close()
	code := response.StatusCode
	answer := fmt.Sprintf("the webhook in %s answered %d %s", in.WebhookEnv, code, http.StatusText(code))
	switch {
	case code < http.StatusMultipleChoices:
		return step.Done{}, nil
	case code >= http.StatusInternalServerError || code == http.StatusTooManyRequests || code == http.StatusRequestTimeout:
		return step.Done{}, errors.New(answer)
	}
	return step.Done{}, final(api.Refused, answer)
}
